"""Ctrl-C at a chosen place, sent by a timer."""

import signal
import traceback


def interrupted_in(task, kernel, first_delay=0.002):
    """Interrupt the task again and again, later each time, until that happens inside the kernel."""

    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        # The delays may step over a short kernel, so after a task that ends they begin anew.
        for shift in range(20):
            for attempt in range(40):
                try:
                    signal.setitimer(
                        signal.ITIMER_REAL, first_delay * 1.3 ** (attempt + shift / 20)
                    )
                    task()
                    signal.setitimer(signal.ITIMER_REAL, 0)
                    break
                except KeyboardInterrupt as error:
                    frames = traceback.extract_tb(error.__traceback__)
                    if any(kernel in frame.filename for frame in frames):
                        return True
            else:
                return False
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return False
