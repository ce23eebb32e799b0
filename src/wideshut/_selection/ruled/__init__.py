"""`select` under rules: closures, counts, fairness, capacities, and more than one answer."""
