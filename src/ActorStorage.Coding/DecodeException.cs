namespace ActorStorage.Coding;

/// <summary>The dispersals do not give the file. Whatever was written to the output must be thrown away.</summary>
public sealed class DecodeException : Exception
{
    internal DecodeException(
        DecodeError error,
        string message,
        IReadOnlyList<DispersalFault> faults,
        int? shortfall = null
    )
        : base(message)
    {
        Error = error;
        Faults = faults;
        Shortfall = shortfall;
    }

    public DecodeError Error { get; }

    public IReadOnlyList<DispersalFault> Faults { get; }

    /// <summary>For <see cref="DecodeError.TooFewDispersals"/>, how many more good dispersals it would take.</summary>
    public int? Shortfall { get; }
}

public enum DecodeError
{
    /// <summary>No input has a header that can be read.</summary>
    NoDispersals,

    /// <summary>Some part of the file is intact in fewer than the needed number of dispersals.</summary>
    TooFewDispersals,

    /// <summary>The inputs hold more than one file, and choosing would be a guess.</summary>
    SeveralFiles,

    /// <summary>Every block passed its checksum, but the whole does not have the recorded SHA-256.</summary>
    WrongDigest,

    /// <summary>The dispersal to rebuild is not one that the file has.</summary>
    NoSuchDispersal,
}
