(* This compiles only if Findings.v proves the very statements of Statements.v. *)
Require Statements Findings.

Definition everything :
  Statements.findings /\ Statements.iterates_are_feasible /\ Statements.not_vacuous :=
  conj Findings.all_findings (conj Findings.all_iterates_are_feasible Findings.neither_is_vacuous).
