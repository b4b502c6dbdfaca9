"""The measures' names, in the order in which they are shown. `measures` and `reading` define them."""

MEASURES = ("text", "area", "columns", "picture", "rule", "kept")
ROLE_MEASURES = ("uncut", "headline", "caption", "table", "header")  # those that need roles but no stories
READING_MEASURES = ("lines", "links", *ROLE_MEASURES, "pictures", "advert", "stories", "whole")
