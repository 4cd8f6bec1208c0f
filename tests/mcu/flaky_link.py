"""Runs a harness behind a link that goes wrong: `flaky_link.py FAULT PROGRAM`."""

import os
import subprocess
import sys
import threading
import time

fault, program = sys.argv[1:]
FAULT_AT_BYTE = 1500


def start():
    return subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)


def pass_requests():
    count = 0
    while byte := os.read(0, 1):
        count += 1
        if fault == "corrupts-requests" and count == FAULT_AT_BYTE:
            byte = bytes([byte[0] ^ 4])
        device.stdin.write(byte)
    device.stdin.close()


if fault == "silent":
    time.sleep(600)
if fault == "banner":
    os.write(1, b"boot ROM \xff\x00 v1.0\r\n")
while fault == "babbles":
    os.write(1, b"hello\r\n")
device = start()
threading.Thread(target=pass_requests, daemon=True).start()
count = 0
while byte := device.stdout.read(1):
    count += 1
    if count == FAULT_AT_BYTE:
        if fault == "corrupts":
            byte = bytes([byte[0] ^ 1])
        if fault == "drops":
            continue
        if fault == "stops":
            time.sleep(600)
        if fault == "exits":
            os._exit(3)
        if fault == "resets":
            device = start()
    os.write(1, byte)
