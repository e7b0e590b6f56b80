"""The Open window: files and their preview, recent studies, examples, and the empty start."""
