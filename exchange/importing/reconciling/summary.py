"""What a reconciliation found and asks, as JSON for the import's page and the `load` command."""

from collections.abc import Collection
from typing import Any

from exchange.importing.reconciling import memory
from exchange.importing.reconciling.reconciler import Reconciler

MAX_FINDINGS = 200
# A page asks this many questions singly. One answer for all serves the rest.
MAX_DOUBTS = 100


def summarise_register(reconciler: Reconciler, refused: Collection[int]) -> dict[str, Any]:
    if reconciler.date is None:
        return {}
    groups = [
        {
            "name": group.value,
            "count": len(findings),
            "units": [[finding.name, finding.text] for finding in findings[:MAX_FINDINGS]],
            "more": max(len(findings) - MAX_FINDINGS, 0),
        }
        for group, findings in reconciler.findings(refused).items()
    ]
    topics: dict[str, dict[str, Any]] = {}
    for doubt in reconciler.plan.doubts:
        topic = topics.setdefault(doubt.topic, {"name": doubt.topic, "count": 0, "open": 0, "doubts": []})
        topic["count"] += 1
        topic["open"] += not doubt.answer
        if len(topic["doubts"]) < MAX_DOUBTS:
            topic["doubts"].append({"key": doubt.key, "text": doubt.text})
    register = {
        "date": str(reconciler.date),
        "groups": groups,
        "topics": list(topics.values()),
        "open": len(reconciler.plan.open_doubts),
        "notes": reconciler.notes[:MAX_FINDINGS],
    }
    return {"register": register, memory.KEY: reconciler.to_remember(refused)}
