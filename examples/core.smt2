; Which of these requirements on a packet's length clash?
(set-option :produce-unsat-cores true)
(declare-const length (_ BitVec 16))
(declare-const checksum (_ BitVec 16))
(assert (! (bvuge length #x0040) :named has-header))
(assert (! (distinct checksum #x0000) :named has-checksum))
(assert (! (bvult length #x0020) :named fits-buffer))
(check-sat)
(get-unsat-core)
