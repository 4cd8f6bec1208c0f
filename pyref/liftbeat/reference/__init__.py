"""The specification: whole arrays, in integers. Nothing here touches the C core."""
