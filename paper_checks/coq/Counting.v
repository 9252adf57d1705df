(* The count behind both theorems: a nonnegative quantity cannot fall by δ more than f(0)/δ
   times. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

(* A step may rely on f(k) ≤ f(0), which is what Assumption 2.2 needs. *)
Lemma stops_in_time (f : nat -> R) (stop : nat -> Prop) delta :
  0 < delta ->
  (forall k, 0 <= f k) ->
  (forall k, f k <= f O -> stop k \/ f (S k) <= f k - delta) ->
  exists k, INR k <= f O / delta /\ stop k.
Proof.
  intros Hdelta floor step.
  (* After m steps the run has stopped in time, or f has fallen by mδ. *)
  assert (progress : forall m,
            (exists k, INR k <= f O / delta /\ stop k) \/ f m <= f O - INR m * delta).
  { induction m as [|m [stopped | fallen]]; [right; simpl; lra | now left |].
    pose proof (pos_INR m). pose proof (floor m).
    destruct (step m) as [stops | falls]; [nra | |].
    - left. exists m. split; [apply Rle_div_r; lra | exact stops].
    - right. rewrite S_INR. lra. }
  (* The latter is impossible once mδ > f(0). *)
  destruct (nfloor_ex (f O / delta)) as [m [_ large]]; [now apply Rdiv_le_0_compat|].
  apply Rlt_div_l in large; [|exact Hdelta].
  destruct (progress (S m)) as [stopped | fallen]; [exact stopped|].
  rewrite S_INR in fallen. pose proof (floor (S m)). lra.
Qed.
