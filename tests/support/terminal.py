"""Runs a command on a pseudo-terminal, answers each of Deno's prompts, and prints what the terminal showed."""
import os, pty, sys, time

answer = sys.argv[1].encode() + b"\n"
pid, terminal = pty.fork()
if pid == 0:
    os.execvp(sys.argv[2], sys.argv[2:])
shown, answered = b"", 0
while True:
    try:
        chunk = os.read(terminal, 65536)
    except OSError:
        break
    if not chunk:
        break
    shown += chunk
    while answered < shown.count(b"Allow? [y/n/A]"):
        # Deno discards what is typed just as it asks.
        time.sleep(0.15)
        os.write(terminal, answer)
        answered += 1
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
