// A choice in the usage makes the client ask before each tick.
class Timer[{set; rec X.{running; <{tick; X}, end>}}] {
    int left
    void set(int seconds) { left = seconds }
    bool running() { left > 0 }
    int tick() { left = left - 1; left + 1 }
}

class main[{main; end}] {
    Timer timer
    int now
    void main() {
        timer = new Timer;
        timer.set(3);
        (again: if (timer.running()) { now = timer.tick(); print(now); continue again } else { unit });
        print("lift-off")
    }
}
