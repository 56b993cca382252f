// Rejected: the door is opened before it is unlocked. With --untyped the run gets stuck there.
class Door[{unlock; rec X.{open; {shut; X} lock; end}}] {
    void unlock() { unit }
    void open() { print("creak") }
    void shut() { unit }
    void lock() { unit }
}

class main[{main; end}] {
    Door door
    void main() { door = new Door; door.open(); door.shut(); door.lock() }
}
