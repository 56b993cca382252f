// soundstep/1 calculus=mungo mutant=If.choice expect=violation property=heap-safety rule=IfFalse_S premise=WTH.usage
class A[{a; end a; <end, end>}] {
    bool a() { false }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        if (p.a()) { unit } else { unit }
    }
}
