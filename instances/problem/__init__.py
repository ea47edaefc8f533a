"""The problem as it is stated: a link, its channels and its radio, checked as they are given."""
