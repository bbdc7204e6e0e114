"""A judgement in one line of plain words."""

from __future__ import annotations

from collections import Counter

from convrot.mr.judging import FITS, Finding, Judgement

# What to say of one copy, by the finding's reason. {it} is the copy.
REASONS = {
    "supported": "the data support {it} here{strength}, and no other place does better",
    "elsewhere": "the orientation of {it} is right{strength}, but in another place, {figure:.0f} Å away",
    "beside": "{it} is nearly right{strength}, but its place is {figure:.1f} Å off",
    "turned": "{it} is near the right place{strength}, but turned {figure:.0f}° from it",
    "origin": "{it} is right, but on another origin than the map's ({origin})",
    "outside": "{it} lies outside the map; its orientation fits inside it, {figure:.0f} Å away",
    "noise": "no evidence for {it}, here or in another place; a poor model can be right and still unclear",
    "lost": "{it} lies outside the map, and there is no evidence for it inside",
    "partial": "only {figure:.0%} of {it} lies in density at best: that may be chance, or the model is poor",
    "spun": "{it} is probably out of register: the data prefer it turned by {figure:.0f}°, so search again",
    "buried": "{figure:.0%} of {it} lies on top of other molecules",
}
_MOSTLY = 2 / 3
_MEND = ": refine moves it there"


def advice(judgement: Judgement, is_refined: bool = False, may_be_biased: bool = False) -> str:
    """With `is_refined`, on the solution as refinement has left it. `may_be_biased` is for a crystal's map."""
    counts = Counter(copy.model.name for copy in judgement.given)
    names = [
        "the model" if len(judgement.given) == 1 else name if counts[name] == 1 else f"copy {n} ({name})"
        for n, name in enumerate((copy.model.name for copy in judgement.given), 1)
    ]
    pairs = list(zip(names, judgement.findings))
    parts = [_setting(judgement)] * judgement.is_resettled
    misplaced = [pair for pair in pairs if pair[1].verdict == "misplaced"]
    parts += [_said(*pair) for pair in misplaced[:2] if not judgement.is_resettled]
    if parts:
        parts = [f"moved by refinement, because {'; '.join(parts)}" if is_refined else "; ".join(parts) + _MEND]
    unclear = [pair for pair in pairs if pair[1].verdict == "unclear"]
    if unclear:
        same = [name for name, finding in unclear if finding.why == unclear[0][1].why == "noise"]
        good = [name for name, finding in pairs if finding.verdict == FITS and not judgement.is_resettled]
        parts += [f"{', '.join(good)} fit{'s' * (len(good) == 1)}"] * bool(good)
        parts.append(_said(" or ".join(same) or unclear[0][0], unclear[0][1]))
    if not parts:
        weakest = min(judgement.findings, key=lambda finding: finding.place.gain)
        if judgement.peaks:  # those are shown, and a second height, after refinement, would confuse
            weakest = weakest._replace(place=weakest.place._replace(peak=0))
        parts = [_said(names[0] if len(names) == 1 else "every copy", weakest)]
        name, least = min(pairs, key=lambda pair: pair[1].share)
        if least.share < _MOSTLY:
            parts.append(f"but a third or more of {name} is not in density, so look at that part")
        parts += ["this means nothing if the solution phased the map"] * may_be_biased
    line = "; ".join(parts)
    return (
        line
        if line.startswith(tuple(name for name in counts if not name.startswith("chain ")))
        else line[0].upper() + line[1:]
    ) + "."


def _said(name: str, finding: Finding) -> str:
    why, _, origin = finding.why.partition(" ")
    strength = f" ({finding.place.peak:.0f}σ)" if finding.place.peak > 0 else ""
    return REASONS[why].format(it=name, figure=finding.figure, strength=strength, origin=origin)


def _setting(judgement: Judgement) -> str:
    changes = [f"in the space group {judgement.spacegroup}"] * (judgement.spacegroup != judgement.given_spacegroup)
    if judgement.indexing:
        changes.append(f"in another indexing of the data ({judgement.indexing.law})")
    return f"the orientation is right, but {' and '.join(changes)}"
