; Which byte undoes a multiplication by 3?
(declare-const x (_ BitVec 8))
(assert (= (bvmul x #x03) #x01))
(check-sat)
(get-model)
