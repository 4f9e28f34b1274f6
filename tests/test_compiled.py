"""What the compiled build could get wrong where plain Python cannot."""

import importlib
import pkgutil
from itertools import product


def our_classes():
    packages = [importlib.import_module(f"afterbell.{name}") for name in ("protocol", "engine", "server")]
    names = [
        found.name
        for package in packages
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if not found.name.endswith(("__main__", "__mypyc"))
    ]
    return [
        each
        for name in names
        for each in vars(importlib.import_module(name)).values()
        if isinstance(each, type) and each.__module__ == name
    ]


def test_a_class_is_a_subclass_of_its_own_bases_alone():
    classes = our_classes()
    assert {"FixPort", "HousePort", "Party", "Reader"} <= {each.__name__ for each in classes}
    confused = [
        (one.__name__, other.__name__)
        for one, other in product(classes, classes)
        if issubclass(one, other) != (other in one.__mro__)
    ]
    assert confused == []
