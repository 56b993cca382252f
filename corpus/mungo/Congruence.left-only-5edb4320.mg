// soundstep/1 calculus=mungo mutant=Congruence.left-only expect=violation property=heap-safety rule=IfTrue_S premise=WTH.usage
class A[{a; <(end | {b; end}).end, end>}] {
    bool a() { true }
    void b() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        if (p.a()) { p.b() } else { unit }
    }
}
