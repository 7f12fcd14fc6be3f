"""The released path of `varipop archive`."""

from varipop.compendium.publish.archive import main

if __name__ == "__main__":
    raise SystemExit(main())
