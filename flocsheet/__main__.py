"""`python -m flocsheet` is the `flocsheet` command."""

from flocsheet.cli import main

if __name__ == "__main__":
    main()
