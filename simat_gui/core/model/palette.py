"""Colours and words that the window and the figures share."""

# Okabe and Ito's colour-blind-safe set. An ion's colour is that of its place in the target.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#999999", "#B8A800")
STATUS_WORDS = {
    "found": "found",
    "review": "to review",
    "absent": "absent",
    "not_monitored": "not monitored",
}
