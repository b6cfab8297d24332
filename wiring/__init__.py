"""What is connected to what: rig files, their checks and their drawings. It opens no device."""
