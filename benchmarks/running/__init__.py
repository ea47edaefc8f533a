"""Running solves: isolated, limited, and on this machine or a cluster."""
