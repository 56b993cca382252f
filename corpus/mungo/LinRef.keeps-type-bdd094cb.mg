// soundstep/1 calculus=mungo mutant=LinRef.keeps-type expect=violation property=heap-safety rule=LinFld_S premise=WTF.types
class A[end] {
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p = p
    }
}
