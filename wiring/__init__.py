"""What is connected to what: rig files and device profiles. Nothing here opens a device."""
