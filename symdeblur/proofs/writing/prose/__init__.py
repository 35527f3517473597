"""Write a verified proof in paragraphs, as a mathematician would.

The checker shows that the left side minus the right is 0, one group of terms at a time. As long as
each group comes from one side, the proof is told as a computation of that side. After that, it is
told as equations between terms. Algebra that only cancels is left to a closing sentence.

`links` writes a whole claim, `exposition` one goal, and `computation` the work on one side. They
add their sentences to a `Draft`. `views` tracks what the reader has been shown, `assumptions` finds
where each assumption is used, and `continuity` finds the divisors that need a remark.
"""
