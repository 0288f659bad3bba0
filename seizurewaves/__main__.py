"""Entry point of ``python -m seizurewaves``."""

from .compendium._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
