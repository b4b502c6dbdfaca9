"""From print to stories: lines, roles, links and order. Arrays in, shapes out."""
