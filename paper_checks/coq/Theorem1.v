(* Theorem 1, with 32/7 for the paper's 32.

   The step minimises the model (10) coordinate by coordinate. So no coordinate raises the model,
   and one that fails Definition 1 lowers it by as much as any feasible trial step would. By (9),
   f falls by at least as much. This needs none of the multipliers of the paper's proof. *)
From Coq Require Import Reals Lra FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Calculus Taylor Powers Counting.

Arguments ranges_1 {n H dH phi dphi lam p beta Rad eps b x}.
Arguments beta_and_b {n H dH phi dphi lam p beta Rad eps b x}.
Arguments iteration_11 {n H dH phi dphi lam p beta Rad eps b x}.

(* Clipping u to an interval gives the point of the interval that is nearest u. *)
Lemma nearest_above low u w : low <= w -> (Rmax low u - u) ^ 2 <= (w - u) ^ 2.
Proof. intros Hw. pose proof (pow2_ge_0 (w - u)). unfold Rmax. destruct Rle_dec; nra. Qed.

Lemma nearest_in_interval low high u w :
  low <= w <= high -> (Rmax low (Rmin u high) - u) ^ 2 <= (w - u) ^ 2.
Proof.
  intros Hw. destruct (Rle_lt_dec u high).
  - rewrite Rmin_left by lra. now apply nearest_above.
  - rewrite Rmin_right, Rmax_right by lra. nra.
Qed.

Section FirstOrder.
  Context {n : nat} {H : vector -> R} {dH : vector -> vector} {phi dphi : R -> R}.
  Context {lam p beta Rad eps : R} {b : nat -> option R} {x : nat -> vector}.
  Hypothesis given : section_2 n H dH phi dphi lam p beta Rad eps b x.

  Local Notation f := (f1 n H phi lam p).
  Local Notation df := (df1 dH dphi lam p).
  Local Notation step := (step_11 dH dphi lam p beta b).

  (** * Subproblem (10), in coordinate i *)

  (* The term of the objective, and the constraint, for the step w. *)
  Definition model_10 (y : vector) i w := y i * df y i * w + beta / 2 * (y i * w) ^ 2.
  Definition box_10 (y : vector) i w :=
    - 1 / 2 <= w /\ forall c, b i = Some c -> y i + y i * w <= c.

  (* The step lies in the box, and is the point of it that is nearest u = −[∇f]ᵢ/(βyᵢ). *)
  Lemma step_is_nearest y i :
    0 < y i -> (forall c, b i = Some c -> y i <= c) ->
    let u := - df y i / (beta * y i) in
    box_10 y i (step y i) /\ forall w, box_10 y i w -> (step y i - u) ^ 2 <= (w - u) ^ 2.
  Proof.
    intros positive below u. unfold box_10, step_11. fold u. destruct (b i) as [c|].
    - (* The box is the interval from −1/2 to top. *)
      specialize (below c eq_refl). set (top := (c - y i) / y i).
      assert (reaches : y i + y i * top = c) by (unfold top; field; lra).
      assert (in_box : - 1 / 2 <= Rmax (- 1 / 2) (Rmin u top) <= top).
      { split; [apply Rmax_l | apply Rmax_lub; [nra | apply Rmin_r]]. }
      repeat split; [lra | intros ? [= <-]; nra |].
      intros w [low high]. specialize (high c eq_refl). apply nearest_in_interval. nra.
    - (* The box has no upper end. *)
      repeat split; [apply Rmax_l | discriminate |].
      intros w [low _]. now apply nearest_above.
  Qed.

  (* So it minimises the model, which up to a constant is a positive multiple of (w − u)². *)
  Lemma solution_10 y i :
    0 < y i -> (forall c, b i = Some c -> y i <= c) ->
    box_10 y i (step y i) /\ forall w, box_10 y i w -> model_10 y i (step y i) <= model_10 y i w.
  Proof.
    intros positive below. pose proof (ranges_1 given) as range.
    destruct (step_is_nearest y i positive below) as [in_box nearest].
    split; [exact in_box|]. intros w Hw. set (u := - df y i / (beta * y i)) in *.
    assert (square : forall t, model_10 y i t = beta * y i ^ 2 / 2 * ((t - u) ^ 2 - u ^ 2)).
    { intros t. unfold model_10, u. field. lra. }
    rewrite !square. apply Rmult_le_compat_l; [nra|]. specialize (nearest w Hw). lra.
  Qed.

  (* Lemma 1: a step at most halves a coordinate, and does not take it beyond bᵢ. *)
  Lemma lemma_1 k : Omega n b (x k) /\ forall i, (i < n)%nat -> 0 < x k i.
  Proof.
    induction k as [|k [feasible positive]]; [apply given|].
    assert (next : forall i, (i < n)%nat ->
                     0 < x (S k) i /\ forall c, b i = Some c -> x (S k) i <= c).
    { intros i Hi. rewrite (iteration_11 given). specialize (positive i Hi).
      destruct (solution_10 (x k) i positive (proj2 (feasible i Hi))) as [[low high] _].
      split; [nra | exact high]. }
    split; intros i Hi; destruct (next i Hi); auto with real.
  Qed.

  (* So at every iterate the step does as well as any trial step w. *)
  Lemma trial_step k i w :
    (i < n)%nat -> box_10 (x k) i w -> model_10 (x k) i (step (x k) i) <= model_10 (x k) i w.
  Proof.
    intros Hi. destruct (lemma_1 k) as [feasible positive].
    apply solution_10; [now apply positive | now apply feasible].
  Qed.

  (** * The overestimate (9) *)

  (* Ω is a box, so it holds the segment between two of its points. *)
  Lemma Omega_convex y v t :
    Omega n b y -> Omega n b (along y v 1) -> 0 <= t <= 1 -> Omega n b (along y v t).
  Proof.
    unfold along. intros start finish Ht i Hi.
    destruct (start i Hi) as [low0 high0], (finish i Hi) as [low1 high1].
    split; [nra|]. intros c Hc. specialize (high0 c Hc). specialize (high1 c Hc). nra.
  Qed.

  (* φ(s^p) lies below its tangent, since φ and s^p do and φ' ≥ 0. *)
  Lemma penalty_tangent s w :
    0 < s -> -1 < w ->
    phi (power (s + s * w) p)
    <= phi (power s p) + p * dphi (power s p) * power s (p - 1) * (s * w).
  Proof.
    intros Hs Hw. pose proof (ranges_1 given) as range. destruct given as [_ _ nonnegative slope concave].
    pose proof (power_positive s p Hs) as positive.
    assert (inner : power (s + s * w) p - power s p <= p * power s (p - 1) * (s * w)).
    { replace (s + s * w) with (s * (1 + w)) by ring. rewrite power_product by lra.
      pose proof (bernoulli_concave p w ltac:(lra) Hw).
      replace (p * power s (p - 1) * (s * w)) with (power s p * (p * w)); [nra|].
      rewrite (power_peel s p Hs). ring. }
    pose proof (below_tangent phi dphi slope concave _ _ positive (power_nonnegative (s + s * w) p)).
    pose proof (slope_nonnegative phi dphi slope concave _ nonnegative positive).
    nra.
  Qed.

  (* Add the quadratic overestimate of H and the tangents of the penalty. *)
  Lemma bound_9 k : f (x (S k)) - f (x k) <= sum n (fun i => model_10 (x k) i (step (x k) i)).
  Proof.
    pose proof (ranges_1 given) as range.
    destruct (lemma_1 k) as [feasible positive], (lemma_1 (S k)) as [next_feasible _].
    set (y := x k) in *. set (v := scaled y (step y)).
    assert (next : x (S k) = along y v 1).
    { extensionality i. rewrite (iteration_11 given).
      unfold along, v, scaled, y. ring. }
    rewrite next in *.
    assert (loss : H (along y v 1) <= H y + dot n v (dH y) + beta / 2 * dot n v v).
    { apply quadratic_overestimate; intros t Ht; apply given; auto using Omega_convex. }
    assert (penalty : dot n v (dH y) + beta / 2 * dot n v v
                      + lam * sum n (fun i => phi (power (along y v 1 i) p))
                      - lam * sum n (fun i => phi (power (y i) p))
                      <= sum n (fun i => model_10 y i (step y i))).
    { termwise i Hi. unfold along, v, scaled, model_10, df1. rewrite Rmult_1_l.
      destruct (solution_10 y i (positive i Hi) (proj2 (feasible i Hi))) as [[low _] _].
      pose proof (penalty_tangent (y i) (step y i) (positive i Hi) ltac:(lra)). nra. }
    unfold f1. lra.
  Qed.

  (* f falls by as much as a trial step in any one coordinate lowers the model. In the others,
     try the step 0. *)
  Lemma one_coordinate_suffices k i w :
    (i < n)%nat -> box_10 (x k) i w -> f (x (S k)) - f (x k) <= model_10 (x k) i w.
  Proof.
    intros Hi Hw. set (change j := model_10 (x k) j (step (x k) j)).
    assert (none_rises : forall j, (j < n)%nat -> 0 <= -1 * change j).
    { intros j Hj. enough (change j <= model_10 (x k) j 0) by (unfold model_10 in *; lra).
      apply trial_step; [exact Hj|]. split; [lra|].
      rewrite Rmult_0_r, Rplus_0_r. now apply lemma_1. }
    pose proof (term_le_sum n _ i none_rises Hi) as one. rewrite <- sum_times in one.
    pose proof (bound_9 k) as all. fold change in all.
    pose proof (trial_step k i w Hi Hw) as trial. fold (change i) in trial.
    lra.
  Qed.

  (** * What a coordinate gains if it fails Definition 1 *)

  (* Both trial steps gain (s − s²/2)ε²/(βR²) with s = 1/4. *)
  Definition gain := 7 / 32 * eps ^ 2 / (beta * Rad ^ 2).

  (* Condition (i) fails. Try ε/(4βR²), against the sign of the gradient. *)
  Lemma gain_inside y i :
    0 < y i <= Rad -> (forall c, b i = Some c -> y i < (1 - eps / 2) * c) ->
    eps < Rabs (y i * df y i) ->
    exists w, box_10 y i w /\ model_10 y i w <= - gain.
  Proof.
    intros bounded far fails. pose proof (ranges_1 given) as range.
    assert (1 <= beta * Rad ^ 2) by (assert (1 <= Rad ^ 2) by nra; nra).
    set (size := eps / (4 * (beta * Rad ^ 2))).
    assert (small : 0 < size <= eps / 4).
    { split; [apply Rdiv_lt_0_compat | apply Rle_div_l]; nra. }
    assert (in_box : forall w, - size <= w <= size -> box_10 y i w).
    { intros w Hw. split; [lra|]. intros c Hc. specialize (far c Hc).
      assert (y i < c) by (assert (0 < c) by nra; nra).
      assert (y i * w <= y i * (eps / 4)) by nra. nra. }
    assert (value : - gain = - eps * size + beta / 2 * (Rad * size) ^ 2).
    { unfold gain, size. field. lra. }
    assert (quadratic : beta / 2 * (y i * size) ^ 2 <= beta / 2 * (Rad * size) ^ 2).
    { apply Rmult_le_compat_l; [lra|]. apply pow_incr. nra. }
    unfold model_10, Rabs in *. destruct Rcase_abs.
    - exists size. split; [apply in_box; lra | nra].
    - exists (- size). split; [apply in_box; lra | nra].
  Qed.

  (* Condition (ii) fails. Lower yᵢ by ε/(4β). As βyᵢ ≥ βbᵢ(1 − ε/2) ≥ ½, that at most halves it. *)
  Lemma gain_near y i c :
    b i = Some c -> 0 < c -> / c <= beta -> (1 - eps / 2) * c <= y i <= c -> eps < df y i ->
    exists w, box_10 y i w /\ model_10 y i w <= - gain.
  Proof.
    intros bound Hc steep near fails. pose proof (ranges_1 given) as range.
    assert (1 <= beta * c) by (apply Rle_div_l; lra).
    assert (half : c / 2 <= y i) by nra.
    assert (1 / 2 <= beta * y i) by nra.
    set (size := eps / 4 / (beta * y i)).
    assert (small : 0 < size <= 1 / 2) by (split; [apply Rdiv_lt_0_compat | apply Rle_div_l]; lra).
    exists (- size). split.
    - split; [lra|]. rewrite bound. intros ? [= <-]. nra.
    - assert (value : model_10 y i (- size) = - (8 * df y i - eps) / 7 / eps * Rad ^ 2 * gain).
      { unfold model_10, gain, size. field. lra. }
      assert (1 <= (8 * df y i - eps) / 7 / eps) by (apply Rle_div_r; lra).
      assert (1 <= Rad ^ 2) by nra.
      assert (0 < gain) by (apply Rdiv_lt_0_compat; nra).
      assert (gain <= Rad ^ 2 * gain) by nra.
      rewrite value. nra.
  Qed.

  (** * The count *)

  (* While f(xᵏ) ≤ f(x⁰), Assumption 2.2 gives xᵏ ≤ R, and one of the two cases applies. *)
  Lemma progress k :
    f (x k) <= f (x O) ->
    definition_1 n dH dphi lam p eps b (x k) \/ f (x (S k)) <= f (x k) - gain.
  Proof.
    intros low. destruct (Rle_lt_dec (f (x (S k))) (f (x k) - gain)) as [falls | stalls]; [now right|].
    left. intros i Hi. destruct (lemma_1 k) as [feasible positive].
    assert (bounded : 0 < x k i <= Rad) by (split; [auto | now apply given]).
    assert (no_trial : ~ exists w, box_10 (x k) i w /\ model_10 (x k) i w <= - gain).
    { intros (w & Hw & gains). pose proof (one_coordinate_suffices k i w Hi Hw). lra. }
    destruct (b i) as [c|] eqn:bound; [destruct Rlt_dec as [far | near]|];
      apply Rnot_lt_le; intros fails; apply no_trial.
    - apply gain_inside; auto. rewrite bound. now intros ? [= <-].
    - destruct (beta_and_b given i c Hi bound).
      apply (gain_near _ _ c); auto. split; [lra | now apply feasible].
    - apply gain_inside; auto. now rewrite bound.
  Qed.

  (* As f ≥ 0, at most f(x⁰)/gain steps can lower it by the gain. *)
  Lemma first_order_count C :
    32 / 7 <= C ->
    exists k, INR k <= C * f (x O) * Rad ^ 2 * beta / eps ^ 2 /\
              definition_1 n dH dphi lam p eps b (x k).
  Proof.
    intros HC. pose proof (ranges_1 given) as range.
    assert (floor : forall k, 0 <= f (x k)) by (intros k; apply given, lemma_1).
    assert (positive : 0 < gain) by (assert (0 < Rad ^ 2) by nra; apply Rdiv_lt_0_compat; nra).
    destruct (stops_in_time _ _ gain positive floor progress) as (k & count & stationary).
    exists k. split; [|exact stationary].
    replace (C * f (x O) * Rad ^ 2 * beta / eps ^ 2) with (7 / 32 * C * (f (x O) / gain)).
    - pose proof (pos_INR k). nra.
    - unfold gain. field. lra.
  Qed.
End FirstOrder.

Theorem theorem_1_holds C : 32 / 7 <= C -> theorem_1 C.
Proof.
  intros HC n H dH phi dphi lam p beta Rad eps b x given. exact (first_order_count given C HC).
Qed.
