"""The methods `exact` and `enumerate` on links with `radios` or `mcs`.

`instances.blocks` has the blocks, their bound and the best powers for a cover. `search` branches
until that bound meets the incumbent, and `peaks` puts other questions to the same search: the
capacity, the most rate, and the most bits per joule.
"""
