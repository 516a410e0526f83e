using System.Text.Json;

namespace ActorStorage.Protocol.Messages;

/// <summary>
/// What the machines say to each other. Immutable. Public messages are equal when their public parts are.
/// </summary>
public abstract record Message
{
    private static readonly Dictionary<MessageKind, string> NameOf = Enum.GetValues<MessageKind>()
        .ToDictionary(kind => kind, kind => JsonNamingPolicy.SnakeCaseUpper.ConvertName(kind.ToString()));

    private protected Message(MessageKind kind) => Kind = kind;

    /// <summary>As the paper spells it, such as HELP_RECOVER.</summary>
    public string KindName => NameOf[Kind];

    internal static IEnumerable<string> Names => NameOf.Values;

    internal MessageKind Kind { get; }

    /// <summary>What a trace shows beside the name. Never the bytes of a file.</summary>
    internal virtual string Detail => "";

    public sealed override string ToString() => Detail is "" ? KindName : $"{KindName}({Detail})";
}

/// <summary>The numbers go into trace hashes and over the wire, so each keeps its meaning for ever.</summary>
internal enum MessageKind : byte
{
    Start = 1,
    Crash = 2,
    Repaired = 3,
    Collapse = 4,
    Report = 5,
    Hello = 6,
    Noted = 7,
    Damaged = 8,
    Reachability = 9,
    Retry = 10,
    SlowDown = 11,
    Remark = 12,
    Scrub = 13,
    Reopen = 14,
    Reopened = 15,

    HelpRecover = 20,
    NeedDispersals = 21,
    Dispersals = 22,
    Down = 23,
    Helping = 24,
    Recovered = 25,
    Unrecovered = 26,
    StopRecover = 27,
    RecoverStopped = 28,

    InitActive = 30,
    InitSpare = 31,
    Contents = 32,
    Reconcile = 33,
    Working = 34,
    Done = 35,
    Survey = 36,
    Surveyed = 37,
    Lacking = 38,

    StorePiece = 40,
    PieceStored = 41,
    ReadPiece = 42,
    PieceRead = 43,

    OpenWrite = 50,
    Commit = 51,
    OpenRead = 52,
    Release = 53,
    Unlink = 54,
    Link = 55,
    Reply = 56,
    Resume = 57,
    ListCatalog = 58,
    ReportDamage = 59,

    StartPut = 60,
    PutStripe = 61,
    FinishPut = 62,
    StartGet = 63,
    GetStripe = 64,
    Close = 65,
    Remove = 66,
    JoinParts = 67,
    Answer = 68,
    ListFiles = 69,
}
