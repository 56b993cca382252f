// soundstep/1 calculus=mungo mutant=IfTrue_S.second-arm expect=violation property=preservation rule=IfTrue_S premise=Call.allowed
class A[rec X.{a; <end, X>}] {
    bool a() { true }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        k: if (p.a()) { unit } else { continue k }
    }
}
