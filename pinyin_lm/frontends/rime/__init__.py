"""Installing the exported schema in the user folder of one of Rime's front ends."""
