"""Rule books, commissions and their verdicts, and the points that follow from them."""
