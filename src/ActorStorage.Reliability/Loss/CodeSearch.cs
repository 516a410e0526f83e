namespace ActorStorage.Reliability.Loss;

internal static class CodeSearch
{
    /// <summary>
    /// The codes that meet a target, from the narrowest to the cheapest: each stores less than any with fewer
    /// dispersals.
    /// </summary>
    /// <param name="meetsTarget">Must stay true when a dispersal is added, or when one fewer is needed.</param>
    public static List<Threshold> Frontier(int mostDispersals, Func<Threshold, bool> meetsTarget)
    {
        List<Threshold> frontier = [];
        for (int dispersals = 1, needed = 0; dispersals <= mostDispersals; dispersals++)
        {
            while (needed < dispersals && meetsTarget(new Threshold(dispersals, needed + 1)))
                needed++;
            var code = new Threshold(dispersals, needed);
            if (needed > 0 && (frontier is [] || code.Overhead < frontier[^1].Overhead))
                frontier.Add(code);
        }
        return frontier;
    }
}
