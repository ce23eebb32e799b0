"""A `Table` to instances, requests and logs."""
