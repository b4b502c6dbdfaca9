"""Lin's stages with the names of clusters learnt, for newspapers. See docs/methods/lin-learnt.md."""
