"""The review's section on whether each group of spares has the stock that it needs."""

from core.wording import counted, listed
from planning.review.section import Section
from planning.review.sources import Sources
from planning.spares.balances import StockBalance
from planning.spares.fleet import count_ungrouped
from planning.spares.groups import balances_of, shared_warnings
from planning.spares.models import Group
from reports.result import Body, Column, Format, Row, Table
from reports.warnings import Link

TITLE = "Spares"
COLUMNS = (
    Column("group", "Group", Format.TEXT, width=40),
    Column("standing", "Standing", Format.TEXT, width=28),
    Column("units", "Units", Format.COUNT, width=9),
    Column("needed", "Needed", Format.COUNT, width=10),
    Column("on_hand", "On hand", Format.COUNT, width=10),
    Column("chance", "A failure finds a spare (%)", Format.CHANCE, width=16),
    Column("aim", "Aim (%)", Format.SHARE, width=10),
)


def section(sources: Sources) -> Section:
    link = Link("Spares", sources.url("spares"))
    user = sources.user
    groups = list(Group.objects.visible_to(user).live().filter(utility=sources.utility).select_related("utility"))
    if not groups:
        summary = "No group of spares is set up. Add one under Spares, to see if you have enough."
        return Section("spares", TITLE, summary, link)
    balances = balances_of(user, groups)
    short = sum(balance.short for balance in balances)
    planned = sum(balance.needed is not None for balance in balances)
    sentences = []
    if short:
        where = listed([f"{balance.short} for “{balance.study.group}”" for balance in balances if balance.short])
        at_most = "up to " if any(balance.is_unsure for balance in balances) else ""
        sentences.append(f"The stock is {at_most}{counted(short, 'spare')} short: {where}.")
    elif planned:
        sentences.append("Every group with a plan has the spares that it needs.")
    if unplanned := len(balances) - planned:
        sentences.append(f"No plan can be made for {counted(unplanned, 'group')} of spares.")
    if ungrouped := count_ungrouped(user, sources.utility, groups):
        sentences.append(f"No stock is planned for {counted(ungrouped, 'unit')} that no group holds.")
    summary = " ".join(sentences)
    warnings = shared_warnings(balances)
    finding = f"{summary} Read the cautions in that section before you buy." if warnings else summary
    return Section(
        "spares",
        TITLE,
        summary,
        link,
        finding,
        [Body(Table(COLUMNS, [_row(balance) for balance in balances]), "", key="spares")],
        warnings,
        figures={"spares_short": short if planned else None},
    )


def _row(balance: StockBalance) -> Row:
    group = balance.study.group
    values = {
        "group": group.name,
        "standing": _standing(balance),
        "units": balance.study.choices.units,
        "needed": balance.needed,
        "on_hand": balance.study.stock.on_hand,
        "in_stock": balance.study.stock.in_stock,
        "on_order": group.on_order,
        "short": balance.short,
        "chance": balance.probability,
        "aim": balance.study.choices.level,
    }
    return Row(values, url=group.get_absolute_url())


def _standing(balance: StockBalance) -> str:
    if balance.needed is None:
        return "No plan"
    if balance.is_unsure:
        phrases = [f"Up to {balance.short} short"]
    elif balance.short:
        phrases = [f"{balance.short} short"]
    elif balance.surplus:
        phrases = [f"{balance.surplus} in surplus"]
    else:
        phrases = ["Covered"]
    phrases += [f"with {count} from {other}" for other, count in balance.borrowed]
    phrases += [f"after {count} for {other}" for other, count in balance.lent]
    return ", ".join(phrases)
