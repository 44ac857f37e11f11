"""Colours and words that the window and the figures share."""

# Okabe and Ito's colour-blind-safe set. An ion's colour is that of its place in the target.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#999999", "#B8A800")
STATUS_WORDS = {
    "found": "found",
    "review": "to review",
    "absent": "absent",
    "not_monitored": "not monitored",
}

# M+0 is grey; the others run from light to dark (viridis), so their order shows without colour.
_LABEL_RAMP = "#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154"


def isotopologue_colour(number: int, most: int) -> str:
    if not number:
        return "#b0b0b0"
    return _LABEL_RAMP[round((number - 1) * (len(_LABEL_RAMP) - 1) / max(most - 1, 1))]
