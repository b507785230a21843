"""What one part of the public interface promises, and whether a later version still keeps that promise."""

from pathlib import Path

RELEASES = Path(__file__).resolve().parent.parent / "operations" / "releases"


def promise(offers=(), needs=()):
    """`offers` is what a program may use, and may only grow. `needs` is what it must give, and may only shrink."""
    return {name: sorted(set(facts)) for name, facts in (("offers", offers), ("needs", needs)) if facts}


def broken(released, current):
    """List each way in which a program written against `released` could fail on `current`."""
    found = []
    for name, then in released.items():
        now = current.get(name)
        if now is None:
            found.append(f"{name}: is gone")
        elif "error" in now:
            found.append(f"{name}: fails with {now['error']}")
        else:
            found += [f"{name}: lost {fact}" for fact in then.get("offers", ()) if fact not in now.get("offers", ())]
            found += [f"{name}: now needs {fact}" for fact in now.get("needs", ()) if fact not in then.get("needs", ())]
    return found


def attempt(describe, name):
    """Describe one part. An error is kept as its description, so that one run reports every break."""
    try:
        return describe(name)
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


def is_ours(module):
    return (RELEASES.parents[2] / module.partition(".")[0] / "__init__.py").exists()
