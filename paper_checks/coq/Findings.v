(* The proofs of the last three definitions in Statements.v. *)
From Coq Require Import Reals Lra.
Require Import Statements.
Require Powers Theorem1 Step Theorem2 Examples.

Theorem all_findings : findings.
Proof.
  refine (conj _ (conj _ (conj _ (conj _ (conj _ (conj _ _)))))).
  - apply Theorem1.theorem_1_holds. lra.
  - apply Theorem1.theorem_1_holds. lra.
  - exact Theorem2.theorem_2_holds.
  - exact Powers.printed_33_is_false.
  - exact Powers.repaired_33_holds.
  - exact Powers.printed_44_is_false.
  - exact Powers.repaired_44_holds.
Qed.

Theorem all_iterates_are_feasible : iterates_are_feasible.
Proof. exact (conj (@Theorem1.lemma_1) (@Step.iterates_positive)). Qed.

Theorem neither_is_vacuous : not_vacuous.
Proof.
  split.
  - do 12 eexists. exact (conj Examples.First.meets_section_2 Examples.First.not_stationary).
  - do 11 eexists. exact (conj Examples.Second.meets_section_3 Examples.Second.not_stationary).
Qed.
