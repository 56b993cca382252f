// soundstep/1 calculus=mungo mutant=IfFalse_S.selects-true expect=violation property=heap-safety rule=IfFalse_S premise=WTH.usage
class A[rec X.{a; <{a; <X, end>}, end>}] {
    bool a() { false }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        k: if (p.a()) { continue k } else { unit }
    }
}
