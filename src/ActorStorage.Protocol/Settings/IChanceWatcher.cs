using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Protocol.Settings;

/// <summary>
/// Sees what the machines draw at random, and may put draws of its own in their place. It changes no rule.
/// </summary>
internal interface IChanceWatcher
{
    /// <summary>The node is about to lose its disk.</summary>
    /// <param name="wornOut">Its life has run out; otherwise it was told to crash.</param>
    /// <returns>How long its repair is to take.</returns>
    Duration Crashing(Node node, bool wornOut, Duration repairTime);

    /// <returns>How long the rebuild of the place is to take at full speed.</returns>
    Duration Rebuilding(int place, Duration work);

    /// <returns>How long a spare is to take to store the place's contents at full speed.</returns>
    Duration Installing(int place, Duration time);
}
