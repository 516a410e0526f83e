namespace ActorStorage.Cluster.Wire;

/// <summary>Bytes from another process are not what this version of the wire format allows.</summary>
internal sealed class WireException(string message, Exception? cause = null) : Exception(message, cause);
