"""What the tests of the certifier and of the checker share."""

from pathlib import Path

import minlp
from tests.support import limited_links, masked_links, small_links

LINKS = small_links() | masked_links() | limited_links()
PATH = Path("a.cert")


def certified(link):
    return minlp.certify(link, PATH, overwrite=True)
