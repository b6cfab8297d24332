"""The browser panel.

Daemons pass what they do to a `Tap`. A `Panel` makes topics of that, and of the lesson and the
bench test. The `Hub` sends each topic to every browser, and takes orders from those that hold a
seat. All of it runs on the server's thread, so that nothing here can hold up a scan.
"""
