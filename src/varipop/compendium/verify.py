"""The released path of `varipop verify`."""

from varipop.compendium.publish.verify import main

if __name__ == "__main__":
    raise SystemExit(main())
