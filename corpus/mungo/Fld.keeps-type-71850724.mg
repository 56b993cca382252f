// soundstep/1 calculus=mungo mutant=Fld.keeps-type expect=violation property=heap-safety rule=Asgn_S premise=WTF.types
class A[end] {
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p = null
    }
}
