"""ZIP and TAR files, read as folders: a member is fetched by its own range of bytes."""

from broadsheet.archive.bundles.location import InBundle, enter, is_bundle, is_packed, names_bundle, outermost

__all__ = ["InBundle", "enter", "is_bundle", "is_packed", "names_bundle", "outermost"]
