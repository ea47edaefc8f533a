"""The search over blocks, for links with unlike radios or levels.

`instances.allocation` has the blocks, their bound and the best powers for a cover. `search`
branches until that bound meets the incumbent, and `climbing` puts other questions to it.
"""
