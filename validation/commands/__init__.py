"""What the jobs' commands share: flags, input, progress, output and exit codes.

`simlog --help` imports all of this, so slow libraries are imported only inside functions.
"""
