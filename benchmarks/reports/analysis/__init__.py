"""The numbers of a report: a store's rows, their statistics, and what they show."""
