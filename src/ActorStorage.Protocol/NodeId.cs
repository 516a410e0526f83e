namespace ActorStorage.Protocol;

/// <summary>Who sends or receives a message: a storage node (n1, n2, ...), the supernode or the gateway.</summary>
public readonly record struct NodeId(int Number)
{
    public static NodeId None => default;

    public static NodeId Supernode => new(-1);

    public static NodeId Gateway => new(-2);

    /// <summary>
    /// Whatever drives the cluster from outside: the gateway's users, the console, the failure detector.
    /// </summary>
    public static NodeId Client => new(-3);

    internal bool IsStorage => Number > 0;

    public override string ToString() =>
        Number switch
        {
            0 => "none",
            -1 => "supernode",
            -2 => "gateway",
            -3 => "client",
            _ => $"n{Number}",
        };
}
