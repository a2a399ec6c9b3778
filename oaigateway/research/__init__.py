"""Research information: entering results, and evaluating them. Nothing else in the gateway imports this."""
