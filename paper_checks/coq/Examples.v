(* For each theorem, a run that meets all its hypotheses from a start that is not stationary.
   Both have λ = 1 and p = ½, so that the penalty is Σ√yᵢ. *)
From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Powers.

(* Minimise ½(y₀ + y₁ − 1)² + √y₀ + √y₁ for 0 ≤ y₀ ≤ 1 and y₁ ≥ 0, from (1, 1), with ε = ½.
   One coordinate has an upper bound and one has none. β = 2, f(x⁰) = 5/2, and R = 7 > (5/2)². *)
Module First.
  Definition residual (y : vector) := y 0%nat + y 1%nat - 1.
  Definition H y := residual y ^ 2 / 2.
  Definition dH y : vector := fun _ => residual y.
  Definition phi (s : R) := s.
  Definition dphi (s : R) := 1.
  Definition b i := match i with O => Some 1 | _ => None end.
  Fixpoint x k : vector :=
    match k with
    | O => fun _ => 1
    | S k => fun i => x k i + x k i * step_11 dH dphi 1 (1 / 2) 2 b (x k) i
    end.

  Lemma objective y :
    Omega 2 b y -> f1 2 H phi 1 (1 / 2) y = H y + sqrt (y 0%nat) + sqrt (y 1%nat).
  Proof.
    intros feasible. unfold f1, phi. simpl sum.
    rewrite !power_half by (apply feasible; lia). ring.
  Qed.

  Lemma H_nonnegative y : 0 <= H y.
  Proof. unfold H. nra. Qed.

  Lemma start : Omega 2 b (x O).
  Proof. intros [|i] _; simpl; (split; [lra|]); [intros c [= <-]; lra | discriminate]. Qed.

  (* With (u, w) = y − z, this is 2(u + w)² ≤ 4(u² + w²). *)
  Lemma lipschitz y z : length 2 (less (dH y) (dH z)) <= 2 * length 2 (less y z).
  Proof.
    pose proof (length_nonnegative 2 (less y z)).
    apply length_le; [lra|]. rewrite Rpow_mult_distr, length_squared.
    unfold dot, less, dH, residual. simpl.
    pose proof (pow2_ge_0 ((y 0%nat - z 0%nat) - (y 1%nat - z 1%nat))). lra.
  Qed.

  (* f(y) ≤ 5/2 gives √yᵢ ≤ 5/2. *)
  Lemma level y :
    Omega 2 b y -> f1 2 H phi 1 (1 / 2) y <= f1 2 H phi 1 (1 / 2) (x O) ->
    forall i, (i < 2)%nat -> y i <= 7.
  Proof.
    intros feasible low i Hi. rewrite !objective in low by auto using start.
    unfold H at 2, residual in low. simpl x in low. rewrite sqrt_1 in low.
    pose proof (H_nonnegative y). pose proof (sqrt_pos (y 0%nat)). pose proof (sqrt_pos (y 1%nat)).
    assert (0 <= sqrt (y i) <= 5 / 2) by (destruct i as [|[|i]]; [lra | lra | lia]).
    rewrite <- (sqrt_sqrt (y i)) by now apply feasible. nra.
  Qed.

  Lemma meets_section_2 : section_2 2 H dH phi dphi 1 (1 / 2) 2 7 (1 / 2) b x.
  Proof.
    split.
    - (* ranges_1 *) lra.
    - (* gradient_1 *) intros y _ v. unfold H, dH, residual, along, dot. simpl.
      auto_derive; [trivial | field].
    - (* phi_nonnegative *) trivial.
    - (* phi_slope *) intros s _. unfold phi, dphi. auto_derive; [trivial | ring].
    - (* phi_concave *) unfold phi. intros. lra.
    - (* floor_1 *) intros y feasible. rewrite objective by exact feasible.
      pose proof (H_nonnegative y). pose proof (sqrt_pos (y 0%nat)). pose proof (sqrt_pos (y 1%nat)).
      lra.
    - (* assumption_2_1 *) intros y z _ _. apply lipschitz.
    - (* beta_and_b *) intros [|i] c _ [= <-]. lra.
    - (* assumption_2_2 *) exact level.
    - (* start_1 *) split; [exact start | simpl; intros; lra].
    - (* iteration_11 *) reflexivity.
  Qed.

  (* y₀ is at its bound, and [∇f]₀ = 3/2 > ε. *)
  Lemma not_stationary : ~ definition_1 2 dH dphi 1 (1 / 2) (1 / 2) b (x O).
  Proof.
    intros stationary. specialize (stationary O ltac:(lia)).
    unfold df1, dH, dphi, residual in stationary. simpl in stationary.
    rewrite power_of_1 in stationary. destruct Rlt_dec; lra.
  Qed.
End First.

(* Minimise y³/6 + √y for y ≥ 0, from 1, with ε = ¼. Here γ = 1 and R = 1, so ϑ = 1/3 and the ball
   is |v| ≤ 1/6. Every step goes to its lower end, and xᵏ = (5/6)ᵏ. *)
Module Second.
  Definition H (y : vector) := y O ^ 3 / 6.
  Definition dH (y : vector) : vector := fun _ => y O ^ 2 / 2.
  Definition d2H (y : vector) : nat -> vector := fun _ _ => y O.
  Definition x (k : nat) : vector := fun _ => (5 / 6) ^ k.
  Definition d (k : nat) : vector := fun _ => - 1 / 6.

  Lemma ball v : ball_22 1 1 (1 / 2) 1 1 (1 / 4) v <-> - 1 / 6 <= v O <= 1 / 6.
  Proof.
    unfold ball_22. replace (theta 1 (1 / 2) 1 1) with (1 / 3).
    - unfold dot. simpl. nra.
    - unfold theta. rewrite power_of_1, Rmin_left; lra.
  Qed.

  (* Each of the two terms of f has a model that rises on the ball. *)
  Lemma lower_end_is_best y k v :
    0 < y O -> - 1 / 6 <= v O <= 1 / 6 ->
    model_22 1 dH d2H 1 (1 / 2) y (d k) <= model_22 1 dH d2H 1 (1 / 2) y v.
  Proof.
    intros positive inside.
    assert (model : forall w, model_22 1 dH d2H 1 (1 / 2) y w
                      = y O ^ 3 * (w O + w O ^ 2) / 2 + power (y O) (1 / 2) * (w O / 2 - w O ^ 2 / 8)).
    { intros w. unfold model_22, scaled_hessian, scaled_gradient, times, scaled, dot, dH, d2H.
      simpl. field. }
    rewrite !model. unfold d.
    pose proof (pow_lt _ 3 positive). pose proof (power_nonnegative (y O) (1 / 2)).
    assert (- 5 / 36 <= v O + v O ^ 2) by nra.
    assert (- 25 / 288 <= v O / 2 - v O ^ 2 / 8) by nra.
    nra.
  Qed.

  Lemma lipschitz y z v :
    length 1 (less (times 1 (d2H y) v) (times 1 (d2H z) v)) <= 1 * length 1 (less y z) * length 1 v.
  Proof.
    pose proof (length_nonnegative 1 (less y z)). pose proof (length_nonnegative 1 v).
    apply length_le; [nra|]. rewrite !Rpow_mult_distr, !length_squared.
    unfold less, times, dot, d2H. simpl. lra.
  Qed.

  (* Both terms of f rise with y. *)
  Lemma level y : f7 1 H 1 (1 / 2) y <= f7 1 H 1 (1 / 2) (x O) -> y O <= 1.
  Proof.
    unfold f7, H, x. simpl. intros low. apply Rnot_lt_le. intros beyond.
    pose proof (power_le 1 (y O) (1 / 2) ltac:(lra) ltac:(lra)).
    assert (1 < y O * y O) by nra. nra.
  Qed.

  Lemma meets_section_3 : section_3 1 H dH d2H 1 (1 / 2) 1 1 (1 / 4) x d.
  Proof.
    assert (positive : forall k i, 0 < x k i) by (intros; apply pow_lt; lra).
    split.
    - (* ranges_2 *) lra.
    - (* gradient_2 *) intros y _ v. unfold H, dH, along, dot. simpl. auto_derive; [trivial | field].
    - (* hessian *) intros y i _ _ v. unfold dH, d2H, along, dot. simpl.
      auto_derive; [trivial | field].
    - (* symmetric *) reflexivity.
    - (* floor_2 *) intros y feasible. unfold f7, H. simpl sum.
      pose proof (pow_le _ 3 (feasible O ltac:(lia))). pose proof (power_nonnegative (y O) (1 / 2)).
      lra.
    - (* assumption_3_1 *) intros y z v _ _. apply lipschitz.
    - (* level_set *) intros y _ low [|i] Hi; [now apply level | lia].
    - (* start_2 *) auto.
    - (* step_27a *) intros k. split; [apply ball; unfold d; lra|].
      intros v inside. apply lower_end_is_best; [apply positive | now apply ball].
    - (* step_27b *) intros k i. unfold x, d. simpl. field.
  Qed.

  (* x⁰∇f(x⁰) = 1 > ε *)
  Lemma not_stationary : ~ definition_2 1 dH d2H 1 (1 / 2) (1 / 4) (x O).
  Proof.
    intros [gradient _]. specialize (gradient O ltac:(lia)).
    unfold scaled_gradient, dH, x in gradient. simpl in gradient.
    rewrite power_of_1, Rabs_pos_eq in gradient; lra.
  Qed.
End Second.
