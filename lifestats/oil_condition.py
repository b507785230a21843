"""The paper's degree of polymerization (DP) from furans in the oil, and the colour that oil tests propose."""

import math

from lifestats.dissolved_gas import Screening

COLOURS = ("green", "blue", "yellow", "red")
YELLOW_DP = 400
RED_DP = 250


def degree_of_polymerization(furan_2fal: float) -> float | None:
    """Return Chendong's estimate, DP = (1.51 - log10 F) / 0.0035, from 2-FAL in ppm. With no 2-FAL, return None.

    It is for kraft paper, and reads too high after oil processing. Above 32 ppm it would be negative, and is 0.
    """
    return max(0.0, (1.51 - math.log10(furan_2fal)) / 0.0035) if furan_2fal > 0 else None


def proposed_colour(
    screening: Screening | None, dp: float | None, yellow_dp: float = YELLOW_DP, red_dp: float = RED_DP
) -> str | None:
    """Return one of `COLOURS`. The rule is this project's own.

    Status 1, 2 and 3 give green, blue and yellow. A fault gas above both Table 2 and Table 4 gives red. A low DP gives
    at least yellow or red. Sound paper alone, with no gases, proposes nothing.
    """
    if (screening and screening.is_severe) or (dp is not None and dp < red_dp):
        return "red"
    if dp is not None and dp < yellow_dp:
        return "yellow"
    return COLOURS[screening.status - 1] if screening else None
