// soundstep/1 calculus=mungo erratum=T5 expect=violation property=heap-safety rule=LinFld_S premise=WTF.types
class A[(end | {a; <end, end> a; end}).end] {
    void a() { unit }
}
class B[{a; end}] {
    A r
    A[(end | {a; <end, end> a; end}).end] a() {
        r = new A;
        r
    }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = p.a();
        q.a();
        q;
        unit
    }
}
