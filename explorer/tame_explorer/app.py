"""The script for ``panel serve`` in an installed package. ``python -m tame_explorer.app`` prints its path."""

if __name__ == "__main__":
    print(__file__)
else:
    from tame_explorer import Explorer

    Explorer().servable()
